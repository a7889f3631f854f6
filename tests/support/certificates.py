"""Throwaway certificates and a token, made with the openssl command."""

import secrets
import subprocess
from pathlib import Path
from typing import NamedTuple, Optional

import grpc


class Identity(NamedTuple):
    cert: Path
    key: Path


class Credentials:
    """`ca` signs `server` (localhost, 127.0.0.1) and `client`; `other_ca` signs `stranger`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.ca = self._issue("ca", None)
        self.server = self._issue("server", self.ca)
        self.client = self._issue("client", self.ca)
        self.other_ca = self._issue("other-ca", None)
        self.stranger = self._issue("stranger", self.other_ca)
        self.token = secrets.token_hex(16)
        self.token_file = folder / "token"
        self.token_file.write_text(self.token + "\n")
        self.tls_flags = ["--tls-cert", str(self.server.cert), "--tls-key", str(self.server.key)]

    def for_channel(self, identity: Optional[Identity] = None) -> grpc.ChannelCredentials:
        own = [identity.key.read_bytes(), identity.cert.read_bytes()] if identity else []
        return grpc.ssl_channel_credentials(self.ca.cert.read_bytes(), *own)

    def _issue(self, name: str, issuer: Optional[Identity]) -> Identity:
        made = Identity(self._folder / f"{name}.crt", self._folder / f"{name}.key")
        command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                   "ec_paramgen_curve:P-256", "-nodes", "-days", "2", "-subj", f"/CN={name}",
                   "-out", str(made.cert), "-keyout", str(made.key)]
        if issuer:
            command += ["-CA", str(issuer.cert), "-CAkey", str(issuer.key),
                        "-addext", "basicConstraints=CA:FALSE",
                        "-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"]
        subprocess.run(command, check=True, capture_output=True)
        return made
