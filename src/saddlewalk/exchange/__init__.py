"""Other programs' files and objects: Molden, FCIDUMP and PySCF."""
