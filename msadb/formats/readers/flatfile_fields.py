"""What a GenBank, EMBL or UniProt entry says about where its sequence came from."""

import re

# Qualifiers of the feature `source`. INSDC renamed `country` to `geo_loc_name` in 2024.
_QUALIFIERS = {
    "organism": "organism", "strain": "strain", "isolate": "isolate", "host": "host",
    "country": "country", "geo_loc_name": "country", "collection_date": "collection_date",
    "isolation_source": "isolation_source", "segment": "segment", "serotype": "serotype",
    "genotype": "genotype", "cultivar": "cultivar", "organelle": "organelle", "plasmid": "plasmid",
}  # fmt: skip
_QUALIFIER = re.compile(r'/(\w+)="((?:[^"]|"")*+)"')
_TAXON = re.compile(r'(?:"taxon:|NCBI_TaxID=)(\d+)')
_GENE = re.compile(r"\bName=([^;{]+)")
_COMMON_NAME = re.compile(r" \((?!strain|isolate|serotype|subsp)[^()]*\)")
_GENBANK_ORGANISM = re.compile(r"\s+ORGANISM\s+(.*)")


def source_fields(sections: dict[str, list[tuple[int, str]]]) -> dict[str, str]:
    """The fields, from the sections of a `FlatEntry`."""

    def joined(key: str) -> str:
        return " ".join(line.strip() for _, line in sections[key])

    source, fields = joined("source"), dict[str, str]()
    for qualifier, text in _QUALIFIER.findall(source):
        if qualifier in _QUALIFIERS:
            fields.setdefault(_QUALIFIERS[qualifier], text.replace('""', '"'))
    stated = (_GENBANK_ORGANISM.match(line) for _, line in sections["OS"])
    organism = next((found[1] for found in stated if found), "")
    organism = organism or _COMMON_NAME.sub("", joined("OS")).removesuffix(".")
    taxon, gene = _TAXON.search(source + joined("OX")), _GENE.search(joined("GN"))
    others = {"organism": organism, "taxon": taxon and taxon[1], "gene": gene and gene[1]}
    return {key: text.strip() for key, text in others.items() if text} | fields
