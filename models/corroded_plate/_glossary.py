"""Units and meaning of every input."""

GLOSSARY = {
    "width": ("mm", "width B"),
    "length": ("mm", "length L from pin to pin"),
    "t_0": ("mm", "original thickness"),
    "t_avg": ("mm", "mean thickness at the survey"),
    "t_min": ("mm", "least thickness at the survey; giving it brings in eq. 7"),
    "pit_coefficient": ("-", "C of eq. 7"),
    "elastic_modulus": ("MPa", "elastic modulus E"),
    "fy": ("MPa", "yield strength, which caps the load at what the section can carry"),
    "load": ("N", "axial compression, positive"),
    "eccentricity": ("mm", "eccentricity of the load, through the thickness"),
    "rigid_end": ("mm", "length at each end that cannot bend, included in the length"),
    "length_factor": ("-", "effective length factor k"),
    "coefficient": ("-", "c of eq. 12: 1/12, or the unsafe 0.12 as printed"),
    "model_factor": ("-", "observed over predicted buckling load"),
    "first_year_loss": ("um", "loss from one face in the first year bare"),
    "faces": ("-", "number of faces that corrode, 1 or 2"),
    "time": ("year", "time since the coating failed, or since the survey if t_avg is given"),
    "prior_exposure": ("year", "time bare before the survey"),
}

NECK_GLOSSARY = GLOSSARY | {
    "thickness": ("mm", "mean thickness outside the neck"),
    "neck_thickness": ("mm", "least thickness, as a mean across the width"),
    "neck_length": ("mm", "length of the neck along the bar"),
    "neck_position": ("mm", "from a pin to the neck's centre; by default mid-length, the worst"),
    "asymmetry": ("-", "0 if both faces lost alike in the neck, 1 if one face lost it all"),
    "neck_loss_factor": ("-", "how many times faster than the rest the neck corrodes, 1 or more"),
    "model_factor": ("-", "observed over predicted load; no tests were fitted to this model"),
    "time": ("year", "time since the thicknesses were measured"),
}
