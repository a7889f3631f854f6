"""docs/api.md describes today's API, and all of it."""

import re
import subprocess

from support.api import ROOT, pb

REFERENCE = (ROOT / "docs/api.md").read_text()


def test_it_is_up_to_date(tmp_path):
    subprocess.run([ROOT / "scripts/generate-api-reference", tmp_path / "api.md"], check=True)
    assert (tmp_path / "api.md").read_text() == REFERENCE, "run scripts/generate-api-reference"


def test_it_has_every_call_field_and_value_and_its_links_lead_somewhere():
    sections = dict(part.split("\n", 1) for part in re.split(r"^#+ ", REFERENCE, flags=re.M)[1:])
    for method in pb.DESCRIPTOR.services_by_name["GuidanceService"].methods:
        assert f"| `{method.name}` |" in sections["nexttouch.v1.GuidanceService"]
    members = {name: each.fields for name, each in pb.DESCRIPTOR.message_types_by_name.items()}
    members |= {name: enum.values for name, enum in pb.DESCRIPTOR.enum_types_by_name.items()}
    for name, listed in members.items():
        assert re.findall(r"^\| `(\w+)` \| (\d+) \|", sections[name], re.M) == [
            (member.name, str(member.number)) for member in listed]
    assert set(re.findall(r"\]\(#(\w+)\)", REFERENCE)) == {name.lower() for name in members}
