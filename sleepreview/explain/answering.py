"""The two ways to answer a question: built in, and by an LLM."""

from collections.abc import Sequence
from dataclasses import dataclass

from sleepreview.explain.built_in import built_in_answer
from sleepreview.explain.facts import EpochFacts, fingerprint
from sleepreview.explain.marks import checked, links
from sleepreview.explain.prompt import Prompt, build_prompt
from sleepreview.explain.questions import understand
from sleepreview.explain.server import Server
from sleepreview.explain.turn import NEEDS_LLM, Turn, shown_text


def built_in_turn(question: str, facts: EpochFacts) -> Turn:
    understood = understand(question)
    answer = shown_text(built_in_answer(understood, facts)) if understood else NEEDS_LLM
    return Turn(question, answer, fingerprint(facts.trace), links(answer, facts))


@dataclass(frozen=True)
class Enquiry:
    """A question for an LLM, ready to be shown and sent."""

    server: Server
    facts: EpochFacts
    prompt: Prompt

    @classmethod
    def of(
        cls, question: str, facts: EpochFacts, server: Server, earlier: Sequence[Turn] = ()
    ) -> "Enquiry":
        # A built-in answer may quote a channel's label, and what one server was told is not for
        # another.
        same = (server.url, server.model, fingerprint(facts.trace))
        history = [
            (turn.question, turn.answer)
            for turn in earlier
            if (turn.server, turn.model, turn.trace) == same and turn.answer
        ]
        return cls(server, facts, build_prompt(facts, question, server.prompt_tokens, history))

    @property
    def question(self) -> str:
        return self.prompt.messages[-1]["content"]

    def turn(self, reply: str, problem: str = "") -> Turn:
        """With the reply as far as it came, checked against the prompt."""
        answer = shown_text(reply)
        return Turn(
            self.question,
            answer,
            fingerprint(self.facts.trace),
            checked(answer, self.prompt, self.facts),
            self.server.model,
            self.server.url,
            problem or ("" if answer else "The model gave no answer. Ask again."),
            self.prompt.left_out,
        )
