"""The metadata that databases write into FASTA headers."""

import re

_UNIPROT_FIELDS = {"OS": "organism", "OX": "taxon", "GN": "gene"}
_UNIPROT_MARK = re.compile(r" (OS|OX|GN|PE|SV)=")
_MODIFIER = re.compile(r"\[([A-Za-z][\w -]{0,39})=([^\[\]]*)\]")
# NCBI ends a protein's header with its species, which may have brackets of its own.
_SPECIES = re.compile(r" \[((?:\[[A-Z][a-z]+\]|[A-Z][A-Za-z]+) [a-zA-Z][^\[\]=]*)\]$")


def header_fields(header: str) -> dict[str, str]:
    """UniProt's `OS=` and its like, NCBI's `[key=value]`, or a closing `[Genus species]`.

    >>> header_fields("sp|P69905|HBA_HUMAN Hemoglobin OS=Homo sapiens OX=9606 PE=1")
    {'organism': 'Homo sapiens', 'taxon': '9606'}
    """
    if " OS=" in header:
        _, *parts = _UNIPROT_MARK.split(header)
        pairs = zip(parts[::2], parts[1::2], strict=True)
        return {_UNIPROT_FIELDS[key]: text.strip() for key, text in pairs if key in _UNIPROT_FIELDS}
    if "]" not in header:
        return {}
    fields = {key.strip(): text.strip() for key, text in _MODIFIER.findall(header)}
    species = _SPECIES.search(header)
    return fields | {"organism": species[1]} if species else fields
