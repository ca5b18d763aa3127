"""The campaign file: reading, validation, scan points and the job plan. Imports no PySCF."""
