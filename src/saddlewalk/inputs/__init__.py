"""What users type, in any file: text, numbers, names and sections of settings."""
