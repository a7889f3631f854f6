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
    """`ca` signs `server`, `client` and `expired`; `other_ca` signs `stranger`.

    Each of the four is for localhost and 127.0.0.1. `watch_flags` make `watch_token` watch-only.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.ca = self._issue("ca", None)
        self.server = self._issue("server", self.ca)
        self.client = self._issue("client", self.ca)
        self.other_ca = self._issue("other-ca", None)
        self.stranger = self._issue("stranger", self.other_ca)
        self.expired = self._issue_expired()
        self.token = secrets.token_hex(16)
        self.token_file = folder / "token"
        self.token_file.write_text(self.token + "\n")
        self.watch_token = secrets.token_hex(16)
        self.watch_token_file = folder / "watch-token"
        self.watch_token_file.write_text(self.watch_token + "\n")
        self.watch_flags = ["--token-file", str(self.token_file),
                            "--watch-token-file", str(self.watch_token_file)]
        self.tls_flags = ["--tls-cert", str(self.server.cert), "--tls-key", str(self.server.key)]

    def for_channel(self, identity: Optional[Identity] = None) -> grpc.ChannelCredentials:
        own = [identity.key.read_bytes(), identity.cert.read_bytes()] if identity else []
        return grpc.ssl_channel_credentials(self.ca.cert.read_bytes(), *own)

    def _issue_expired(self) -> Identity:
        """Valid in January 2020. Of OpenSSL 3.0's commands, only `ca` takes dates."""
        (self._folder / "issued").touch()
        (self._folder / "ca.cnf").write_text(
            "[dated]\ndatabase = issued\nnew_certs_dir = .\ncopy_extensions = copy\n"
            "rand_serial = yes\nserial = unused\npolicy = named\n[named]\ncommonName = supplied\n")
        for command in (
                "req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=expired "
                "-addext subjectAltName=DNS:localhost,IP:127.0.0.1 -keyout expired.key -out csr",
                "ca -batch -config ca.cnf -name dated -cert ca.crt -keyfile ca.key "
                "-md sha256 -startdate 200101000000Z -enddate 200201000000Z -notext -in csr "
                "-out expired.crt"):
            subprocess.run(["openssl", *command.split()], cwd=self._folder, check=True,
                           capture_output=True)
        return Identity(self._folder / "expired.crt", self._folder / "expired.key")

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
