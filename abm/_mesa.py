"""Mesa's model, made to behave alike in the versions that are supported."""

import mesa

# Mesa before 3.5 numbers agents in a table that keeps every model alive, and that copies miss.
_MESA_IDS = getattr(mesa.Agent, "_ids", None)


class MesaModel(mesa.Model):  # type: ignore[misc]
    """It can be copied, dropped, and stepped again after an error."""

    _agents_made = 0

    def register_agent(self, agent: mesa.Agent) -> None:
        if _MESA_IDS is not None:
            _MESA_IDS.pop(self, None)
            agent.unique_id = self._agents_made = self._agents_made + 1
        super().register_agent(agent)

    def _do_step(self) -> None:
        # Mesa 3.5 books the next step only if this one succeeds. After any error, `step()` would
        # do nothing, and `run_model()` never return.
        try:
            super()._do_step()
        except BaseException:
            self._default_schedule._schedule_next(self.time + 1)
            raise
