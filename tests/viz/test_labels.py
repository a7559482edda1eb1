from chipshooter.viz.text.labels import shortened


def test_short_labels_keep_what_tells_reels_apart():
    names = [
        "10k",
        "100nF Capacitor_SMD:C_0402_1005Metric",
        "100nF Capacitor_SMD:C_0603_1608Metric",
        "GRM155R71C104KA88D-reel-A",
        "GRM155R71C104KA88D-reel-B",
        "LM358 SOIC-8_3.9x4.9mm_P1.27mm",
    ]
    assert [*shortened(names, 17).values()] == [
        "100nF C…C_0402_1…",
        "100nF C…C_0603_1…",
        "10k",
        "GRM155R…8D-reel-A",
        "GRM155R…8D-reel-B",
        "LM358 SOIC-8_3.9…",
    ]
