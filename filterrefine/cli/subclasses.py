from filterrefine.cli.hierarchy import hierarchy_command

command = hierarchy_command(
    "subclasses",
    """List the named classes below a class expression.

    EXPRESSION is in Manchester syntax. Equivalent classes are left out, and owl:Nothing counts as a class.
    """,
)
