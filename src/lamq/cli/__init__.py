"""Internal: the lamq command.

`main` starts it and `commands` declares it. `operands` and `outputs` read the arguments.
`checking`, `evaluating`, `matrices`, `converting` and `verifying` each give a `Result`, which
`terminal` shows. `repl` and `session` are the prompt.
"""
