"""The worksheet functions, one module a family. The registry imports every module here."""
