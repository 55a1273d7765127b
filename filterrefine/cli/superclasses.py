from filterrefine.cli.hierarchy import hierarchy_command

command = hierarchy_command(
    "superclasses",
    """List the named classes above a class expression.

    EXPRESSION is in Manchester syntax. Equivalent classes are left out, and owl:Thing counts as a class.
    """,
)
