"""Working a session without a page."""


def advance(session, steps):
    goal = session.step + steps
    while session.step < goal and not session.ended:
        session.advance(goal - session.step)


def change(session, changes, strategy=0):
    session.change(lambda _: changes, strategy)


def column(session, name, strategy=0):
    run = session.strategies[strategy]
    return run.series.until(run.step)[name].tolist()
