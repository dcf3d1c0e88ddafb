"""The meaning of each input, and its units where a limit state fixes them."""

# A name in square brackets is a dimension: any consistent units serve.
GLOSSARY = {
    "resistance": ("[force]", "member resistance R"),
    "load": ("[force]", "size of the member force S"),
    "force": ("[force]", "size of the axial force, positive in compression too"),
    "fy": ("[stress]", "yield strength"),
    "fu": ("[stress]", "tensile strength"),
    "elastic_modulus": ("[stress]", "elastic modulus E"),
    "shear_modulus": ("[stress]", "shear modulus G; 0.386 E if left out"),
    "area": ("[length2]", "gross area of the whole section"),
    "angle_area": ("[length2]", "area of one angle"),
    "effective_area": ("[length2]", "effective net area of the whole section, U·A_n"),
    "perimeter": ("[length]", "length of the section's outline that corrodes"),
    "leg": ("[length]", "leg width"),
    "thickness": ("[length]", "leg thickness"),
    "centroid": ("[length]", "heel to centroid of one angle"),
    "inertia": ("[length4]", "second moment of one angle, about an axis parallel to a leg"),
    "radius": ("[length]", "radius of gyration of one angle, about the same axis"),
    "least_radius": ("[length]", "least radius of gyration of one angle"),
    "gusset": ("[length]", "gusset thickness, the gap between the angles"),
    "length": ("[length]", "member length, braced at its ends in both planes"),
    "length_factor": ("-", "effective length factor K"),
    "connector_spacing": (
        "[length]",
        "spacing of snug-tight connectors; 0 for full composite action",
    ),
    "local_factor": ("-", "local buckling factor Q, on the yield strength; 1 for stocky walls"),
    "area_factor": ("-", "actual over nominal area, at one buckling stress; not for corrosion"),
    "model_factor": ("-", "model factor on the resistance"),
    "load_factor": ("-", "multiplier on all joint loads"),
    "load_model_factor": ("-", "model factor on the member force"),
    "first_year_loss": ("um", "loss from one face in the first year bare"),
    "faces": ("-", "faces of each leg that corrode: 1 or 2"),
    "time": ("year", "time spent bare since the section had the given sizes"),
    "prior_exposure": ("year", "time spent bare before that"),
}
ANY_STRUT = GLOSSARY | {
    "length": ("[length]", "length between the points that brace the governing axis"),
    "radius": ("[length]", "radius of gyration about the axis with the greatest KL/r"),
}


def in_units(
    glossary: dict[str, tuple[str, str]], force: str, length: str, stress: str
) -> dict[str, tuple[str, str]]:
    """The glossary with these units in place of its dimensions."""
    units = {"[force]": force, "[stress]": stress}
    units |= {f"[length{power}]": f"{length}{power}" for power in ("", "2", "4")}
    return {name: (units.get(kind, kind), meaning) for name, (kind, meaning) in glossary.items()}


KGF_AND_CM = ("kgf", "cm", "kgf/cm2")
IN_KGF_AND_CM = in_units(GLOSSARY, *KGF_AND_CM)
IN_N_AND_MM = in_units(GLOSSARY, "N", "mm", "MPa")
