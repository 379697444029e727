"""One short night as each program would export it."""

import json

NIGHT = "W W N1 N2 N2 N3 N3 R"
CLOCKS = [f"23:{58 + i // 2}:{i % 2 * 30:02}" for i in range(4)]
CLOCKS += [f"00:{i // 2:02}:{i % 2 * 30:02}" for i in range(5)]


def rows(template, labels=NIGHT, *, days=("", "")):
    """A line for each epoch of the night. `labels` are split at bars, or else at spaces."""
    return "".join(
        template.format(
            stage=label,
            index=i,
            epoch=i + 1,
            onset=i * 30,
            end=i * 30 + 30,
            clock=days[i > 3] + CLOCKS[i],
            dotted=CLOCKS[i].replace(":", "."),
            clock_end=days[i > 2] + CLOCKS[i + 1],
            day=days[i > 3].strip(),
        )
        + "\n"
        for i, label in enumerate(labels.split("|" if "|" in labels else None))
    )


_OLDER = "0 0 1 2 2 3 4 5"
_LUNA = "wake wake NREM1 NREM2 NREM2 NREM3 NREM4 REM"
_REMLOGIC_TITLES = (
    "RemLogic Event Export\nPatient:\tX\nPatient ID:\t\nRecording Date:\t19/12/2013\n\n"
    "Events Included:\nSLEEP-REM\nSLEEP-S0\nSLEEP-S1\nAPNEA-OBSTRUCTIVE\n\nScoring Session:\n\n"
)
_NOX_DAYS = ("15/01/2016 ", "16/01/2016 ")


def _nsrr_event(group, concept, onset, duration):
    return (
        f"<ScoredEvent><EventType>{group}</EventType><EventConcept>{concept}</EventConcept>"
        f"<Start>{onset}</Start><Duration>{duration}</Duration></ScoredEvent>\n"
    )


# Each of these also holds an obstructive apnea from 100 s to 112 s.
WITH_APNEA = {
    "profusion": "<CMPStudyConfig><EpochLength>30</EpochLength><ScoredEvents><ScoredEvent>"
    "<Name>Obstructive Apnea</Name><Start>100</Start><Duration>12</Duration></ScoredEvent>"
    f"</ScoredEvents><SleepStages>{rows('<SleepStage>{stage}</SleepStage>', _OLDER)}"
    "</SleepStages></CMPStudyConfig>",
    "nsrr": "<PSGAnnotation><ScoredEvents>"
    + _nsrr_event("", "Recording Start Time", 0, 240)
    + _nsrr_event("Respiratory|Respiratory", "Obstructive apnea|Obstructive Apnea", 100, 12)
    + "".join(
        _nsrr_event("Stages|Stages", *bout)
        for bout in [
            ("Wake|0", 0, 60),
            ("Stage 1 sleep|1", 60, 30),
            ("Stage 2 sleep|2", 90, 60),
            ("Stage 3 sleep|3", 150, 30),
            ("Stage 4 sleep|4", 180, 30),
            ("REM sleep|5", 210, 30),
        ]
    )
    + "</ScoredEvents></PSGAnnotation>",
    "remlogic with stage column": _REMLOGIC_TITLES
    + "Sleep Stage\tPosition\tTime [hh:mm:ss]\tEvent\tDuration[s]\tLocation\n"
    + rows("{stage}\tSupine\t{dotted}\tSLEEP-{stage}\t30\tROC-A2", "S0 S0 S1 S2 S2 S3 S4 REM")
    + "S2\tSupine\t23.59.40\tAPNEA-OBSTRUCTIVE\t12\tFlow\n",
    "remlogic with dates": _REMLOGIC_TITLES
    + "Time [hh:mm:ss.xxx]\tEvent\tDuration[s]\n"
    + rows("{clock}.000000\t{stage}\t30.00", days=("2013-12-19T", "2013-12-20T"))
    + "2013-12-19T23:59:40.000000\tAPNEA-OBSTRUCTIVE\t12.00\n",
    "noxturnal in French": "Heure de début,Heure de fin,Événement,Durée,\n[],[],[],[s],\n"
    + rows("{clock},{clock_end},{stage},30,", "Éveil Éveil N1 N2 N2 N3 N3 REM", days=_NOX_DAYS)
    + "15/01/2016 23:59:40,15/01/2016 23:59:52,A. Obstructive,12,\n",
    "noxturnal in German": "Startzeit;Endzeit;Ereignis;Dauer\n[];[];[];[s]\n"
    + rows("{clock};{clock_end};{stage};30,0", "Wach Wach N1 N2 N2 N3 N3 REM", days=_NOX_DAYS)
    + "15.01.2016 23:59:40;15.01.2016 23:59:52;A. Obstruktiv;12,0\n",
    "noxturnal with sleep column": "Event,Duration,Start Time,End Time,Sleep\n[],[s],[],[],[]\n"
    + rows("{stage},30,{clock},{clock_end},{stage}", days=_NOX_DAYS)
    + "A. Obstructive,12,15/01/2016 23:59:40,15/01/2016 23:59:52,N2\n",
    "bids": "onset\tduration\ttrial_type\tvalue\n"
    + rows("{onset}\t30\t{stage}\t1")
    + "100\t12\tresp_obstructiveapnea\t7\n",
    "luna": "# apnea_obstructive | An apnea\nclass\tinstance\tchannel\tstart\tstop\tmeta\n"
    + rows("{stage}\t.\t.\t{onset}\t{end}\t.")
    + "apnea\tobstructive\t.\t100\t112\t.\n",
    "luna by the clock": rows("{stage}\t.\t.\t{clock}\t{clock_end}\t.", _LUNA)
    + "apnea_obstructive\t.\t.\t23:59:40\t+12\t.\n",
    "luna by epoch": rows("{stage} . e:{epoch} .") + "apnea/obstructive . 100 112\n",
    "scoringhero": json.dumps(
        [
            [
                {"epoch": i + 1, "start": i * 30, "end": i * 30 + 30, "stage": stage, "digit": 1}
                for i, stage in enumerate(NIGHT.replace("W", "Wake").split())
            ],
            [{"key": "F1", "event": "Obstructive apnea", "start": 100, "end": 112}],
        ]
    ),
    "mne": "# MNE-Annotations\n# onset, duration, description\n"
    + rows("{onset}.0,30.0,Sleep stage {stage}", "W W 1 2 2 3 4 R")
    + "100.0,12.0,Obstructive apnea\n",
    "edfbrowser": "Onset,Duration,Annotation\n"
    + rows("+{onset}.0000000,30,{stage}")
    + "+100.0000000,12,Apnea obstructive\n",
    "no header": rows("{onset},30,{stage}") + "100,12,Obstructive apnea\n",
}

STAGES_ONLY = {
    "names": rows("{stage}"),
    "eannot": rows("{stage}", _LUNA),
    "one line": NIGHT.replace(" ", ","),
    "one column": "Stage\n" + rows("{stage}"),
    "legend": "# 0: N3, 1: N2, 2: N1, 3: REM, 4: Wake\n" + rows("{stage}", "4 4 2 1 1 0 0 3"),
    "numpy": rows("{stage}.000000000000000000e+00", "0 0 1 2 2 3 3 4"),
    "dreem": "[0, 0, 1, 2, 2, 3, 3, 4]",
    "json names": json.dumps({"stages": NIGHT.split()}),
    "hyp": "time_base 30.0\nsampling_period 0.001\nepoch_nb 8\nepoch_list\n"
    + rows("{stage}", _OLDER),
    "visbrain": "*Duration_sec\t240.0\n*Datafile\tx.edf\nStage\tDuration\n"
    "Wake\t60.0\nN1\t90.0\nN2\t150.0\nN3\t210.0\nREM\t240.0\n",
    "stage and end": "Wake\t60\nN1\t90\nN2\t150\nN3\t210\nREM\t240\n",
    "stage and time": "Stage,Time\nWake,60\nN1,90\nN2,150\nN3,210\nREM,240\n",
    "stage and end by the clock": "stage,end time\n" + rows("{stage},{clock_end}"),
    "numbered seconds": "".join(f"{i},{NIGHT.split()[i // 30]}\n" for i in range(240)),
    "json bouts": json.dumps(
        [
            {"onset": onset, "duration": 30 * NIGHT.count(stage), "stage": stage}
            for onset, stage in [(0, "W"), (60, "N1"), (90, "N2"), (150, "N3"), (210, "R")]
        ]
    ),
    "stage and duration": "stage,duration\nW,60\nN1,30\nN2,60\nN3,60\nR,30\n",
    "changes only": "onset,stage\n0,W\n60,N1\n90,N2\n150,N3\n210,R\n",
    "minutes": "onset [min],stage\n0,W\n0.5,W\n1,N1\n1.5,N2\n2,N2\n2.5,N3\n3,N3\n3.5,R\n",
    "units in a row": "epoch,onset,stage\n-,s,\n" + rows("{epoch},{onset},{stage}"),
    "units in cells": "onset,stage\n" + rows("{onset} s,{stage}"),
    "ours": "epoch,onset_s,stage,rule,confidence\n" + rows("{epoch},{onset},{stage},W.1,0.5"),
    "yasa": "Epoch,Stage,Confidence\n" + rows("{index},{stage},0.9"),
    "pandas": ",0\n" + rows("{index},{stage}"),
    "numbered": rows("{epoch}\t{stage}"),
    "seconds and digits": rows("{onset} {stage}", _OLDER),
    "unknown name": "epoch,expert\n" + rows("{epoch},{stage}", _OLDER),
    "date column": "Date;Time;Stage\n" + rows("{day};{dotted};{stage}", days=_NOX_DAYS),
    "wonambi": "clock start time,start,end,stage\n" + rows("{clock},{onset},{end},{stage}", _LUNA),
    "domino": "Signal ID: SchlafProfil\\profil\nStart Time: 15.01.2016 23:58:00\nUnit: \n"
    "Signal Type: Discret\nEvents list: N4,N3,N2,N1,Rem,Wach,Artefakt\nRate: 30 s\n\n"
    + rows("{clock},000; {stage}", "Wach Wach N1 N2 N2 N3 N4 Rem"),
    "twelve hours": "Epoch,Start Time,Sleep Stage\n"
    + rows("{epoch},{clock} XM,{stage}", "WK WK N1 N2 N2 N3 N3 REM")
    .replace(",23:", ",11:")
    .replace(",00:", ",12:")
    .replace("XM", "PM", 4)
    .replace("XM", "AM"),
    "French": "Époque;Stade\n"
    + rows("{epoch};{stage}", "Veille|Éveil|Stade 1|Stade 2|N2|Stade 3|Stade 4|Sommeil paradoxal"),
    "German": "Epoche;Schlafstadium\n"
    + rows("{epoch};{stage}", "Wach|WACH|Stadium 1|S2|Stadium 2|Tiefschlaf|S4|REM-Schlaf"),
}

SAMPLES = WITH_APNEA | STAGES_ONLY
