"""`wayside add-signals`"""

from wayside.commands import PlanArgument, counted


def add_signals(plan: PlanArgument) -> None:
    """Put signals where the track needs them, in the plan itself, and say why."""
    from wayside.files.text import read_text, write_atomically
    from wayside.siting import adding

    saved = read_text(plan)
    result = adding.add_signals(saved.original, plan)
    if result.reasons:
        write_atomically(plan, saved.saved_alike(result.text))
    for name, reason in result.reasons.items():
        print(f"{name}: {reason}")
    for advice in result.advice:
        print(advice)
    if result.reasons:
        print(f"Added {counted(len(result.reasons), 'signal')} to {plan}. Now run `wayside prove`.")
    else:
        print(f"No signal was added to {plan}.")
