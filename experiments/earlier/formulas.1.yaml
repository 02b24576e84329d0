# The built-in experiment as an earlier release had it. It is kept so that a run which that release began can be resumed.
description: Verdicts on every built-in formula that this host can count
steps:
  - measure: validation
