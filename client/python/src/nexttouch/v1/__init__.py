"""The API's messages and service, as scripts/generate-python writes them from guidance.proto."""
