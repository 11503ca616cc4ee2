"""Advice for a command line that was typed as another aligner takes it."""

from pathlib import Path

_FLAGS = {
    "--auto --anysymbol --genafpair --globalpair": "The default method needs no such flag.",
    "--add --addfragments --addfull --profile1": "Use `msadb align NEW --to ALIGNMENT`.",
    "--adjustdirection --adjustdirectionaccurately --strand": "Use --set strand=auto.",
    "--localpair --maxiterate --iter": "For a more thorough run, use --set preset=accurate.",
    "--retree --parttree": "For a quicker run, use --set preset=fast.",
    "--preset": "Use --set preset=fast or --set preset=accurate.",
    "--codons": "Use --set codons=true.",
    "--amino --nuc --seqtype": "Use --alphabet.",
    "--clustalout --phylipout --outfmt": "The extension of -o chooses the format, as does -f.",
    "--reorder --output-order": "Use --order tree.",
    "--treeout --guidetree-out": "For the guide tree, use -o tree.nwk.",
    "-i --in --infile": "Give the input without a flag: `msadb align in.fa -o out.fa`.",
}


def flag_advice(flag: str) -> str | None:
    """What msadb has in place of a flag that it does not know."""
    return next((advice for flags, advice in _FLAGS.items() if flag in flags.split()), None)


def command_advice(word: str) -> str | None:
    """What to type if the first word is no command, but a file or another aligner's flag."""
    if flag_advice(word) or word == "-align" or (Path(word).suffix and not word.startswith("-")):
        file = "in.fa" if word.startswith("-") else word
        return f"msadb takes a command first, as in `msadb align {file} -o out.fa`."
    return None
