"""The product in Chromium. This is a package so that its server stops after its last test."""
