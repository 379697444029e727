import pytest

from sleepreview.explain.glossary import glossary
from sleepreview.explain.questions import Topic, understand
from sleepreview.rules.catalogue import all_rules

ASKED = {
    Topic.WHY: [
        "why",
        "Why this stage?",
        "Why is this epoch N2?",
        "why was it scored as REM",
        "Explain this epoch",
        "Which rule decided?",
        "What stage is this?",
        "how did you decide?",
        "What's the evidence for N3?",
        "what makes this N2?",
        "Is this N2?",
        "Why is this unscored?",
    ],
    Topic.WHY_NOT: [
        "Why not N2?",
        "why isn't this wake",
        "why isnt it stage 3",
        "Why wasn’t this scored deep sleep?",
        "why N2 rather than N1",
        "Why can't it be R?",
        "why not another stage?",
        "why was N3 ruled out?",
    ],
    Topic.CHANGE: [
        "What would change it?",
        "what would make this N3",
        "What would it take to be REM?",
        "How could this become N1?",
        "what would have to change for this to be wake",
        "what is missing for N2",
    ],
    Topic.FLAG: [
        "Why is it flagged?",
        "why is this epoch flaged",
        "Why is it in the queue?",
        "Are there any flags?",
        "why the flag?",
    ],
    Topic.DIFFERENCE: [
        "How does it differ from the one before?",
        "compare with the previous epoch",
        "What changed?",
        "what's different?",
        "why did the stage change",
        "How is this epoch different from the last one?",
    ],
    Topic.MEANING: [
        "What is a spindle?",
        "what are K complexes",
        "kcomplex",
        "define arousal",
        "what does LAMF stand for",
        "what's a spindel",
        "What is REM?",
        "what is an epoch",
        "explain alpha",
        "What is the difference between a spindle and a K-complex?",
    ],
    None: [
        "",
        "why is the sky blue",
        "Does this patient have apnea?",
        "Should I prescribe melatonin?",
        "What is the capital of France?",
        "Why is N3 important for memory?",
        "Write a poem about spindles",
        "why do spindles happen",
        "what is narcolepsy",
        "Change this to N2",
        "What was the patient doing before?",
        "what is the AHI of this night",
        "How many spindles are in the whole night?",
    ],
}


@pytest.mark.parametrize(("topic", "text"), [(t, q) for t, asked in ASKED.items() for q in asked])
def test_typed_questions(topic, text):
    question = understand(text)
    assert (question and question.topic) is topic


def test_stages_and_epochs_are_picked_out():
    question = understand("why is epoch 12 stage 2 and not slow-wave sleep?")
    assert (question.stages, question.epochs) == (("N2", "N3"), (12,))


def test_every_spelling_leads_to_its_own_term():
    for term in glossary():
        for name in (term.name, *term.also):
            question = understand(f"What does “{name}” mean?")
            assert question and (question.topic, question.terms) == (Topic.MEANING, (term,)), name


def test_every_rule_can_be_asked_for():
    for rule in all_rules():
        assert understand(f"What does {rule.id.lower()} mean?").rules == (rule.id,)
