"""The figures that the papers print. They are shown beside ours, and no experiment reads them."""

# Ryzhov and Powell, "Information Collection on a Graph".
# Tables 1, 2, 3 and 6: the least, average and greatest loss to KG over ten graphs.
GRAPH_DIFFERENCES = {
    "Layer(4, 5, 3)": {
        "Heterogeneous": {
            "Exp": (-2.441, 151.5178, 337.4421),
            "VExp": (-3.7512, 62.6977, 104.9868),
            "MCKG": (29.6875, 60.8563, 89.8636),
            "Explore": (13.1494, 93.1405, 145.6467),
        },
        "Equal": {
            "Exp": (162.2031, 367.6961, 673.0983),
            "VExp": (-15.9721, 72.603, 130.8938),
            "MCKG": (-30.9532, 54.7674, 195.6884),
            "Explore": (33.5755, 95.8332, 167.7865),
        },
    },
    "ER(30, 0.1)": {
        "Heterogeneous": {
            "Exp": (-29.5931, 14.7976, 161.8455),
            "VExp": (-82.0065, -8.5772, 2.9997),
            "MCKG": (-161.1705, -17.5574, 8.9841),
            "Explore": (-49.7891, 4.9316, 53.6483),
        },
        "Equal": {
            "Exp": (-3.438, 29.8378, 249.9321),
            "VExp": (-43.8978, 8.4519, 79.0177),
            "MCKG": (-51.1068, -3.7332, 10.5969),
            "Explore": (0.0, 24.0246, 94.4013),
        },
    },
    "SF(5, 25, 2)": {
        "Heterogeneous": {
            "Exp": (-4.9423, 9.6666, 53.1207),
            "VExp": (-5.0684, 6.6864, 66.7394),
            "MCKG": (-3.2274, 0.2408, 3.2134),
            "Explore": (-5.2182, 9.7683, 82.329),
        },
        "Equal": {
            "Exp": (-36.3735, 3.4179, 80.8175),
            "VExp": (-21.945, 6.2264, 85.9265),
            "MCKG": (-30.5455, -2.034, 12.9562),
            "Explore": (0.0, 22.2583, 88.9437),
        },
    },
    "Layer(6, 6, 3)": {
        "Heterogeneous": {
            "Exp": (212.1008, 364.1344, 513.2963),
            "VExp": (-46.8154, 101.1566, 228.8304),
            "MCKG": (48.1381, 113.5038, 169.0582),
            "Explore": (119.0861, 175.2994, 296.3735),
        },
        "Equal": {
            "Exp": (375.6234, 554.0195, 901.4031),
            "VExp": (31.5401, 112.3906, 167.6988),
            "MCKG": (42.551, 123.5008, 298.5638),
            "Explore": (106.6856, 185.7381, 304.1708),
        },
    },
}
# Tables 4 and 5, for Layer, ER and SF graphs.
GRAPH_ERRORS = {
    "Heterogeneous": {
        "Exp": (1.7887, 0.3589, 0.2364),
        "VExp": (1.9584, 0.3447, 0.2349),
        "MCKG": (1.7512, 0.2479, 0.1414),
        "Explore": (2.0358, 0.3728, 0.2652),
    },
    "Equal": {
        "Exp": (2.0525, 0.5892, 0.306),
        "VExp": (2.4267, 0.5329, 0.371),
        "MCKG": (2.1261, 0.2482, 0.2857),
        "Explore": (2.3589, 0.6671, 0.4579),
    },
}
GRAPH_EDGES = {
    "Heterogeneous": {
        "KG": (20.5801, 10.7087, 7.663),
        "Exp": (3.4162, 1.5208, 2.2032),
        "VExp": (10.714, 3.9947, 3.9494),
        "MCKG": (29.0706, 5.8198, 5.6184),
        "Explore": (23.283, 21.5285, 22.7159),
    },
    "Equal": {
        "KG": (22.928, 8.9953, 9.1416),
        "Exp": (3.1745, 2.1769, 1.9843),
        "VExp": (12.5684, 3.6904, 3.9536),
        "MCKG": (29.5703, 5.4339, 5.4444),
        "Explore": (23.2794, 21.5349, 22.7244),
    },
}

# Ryzhov and Powell, "A Monte Carlo Knowledge Gradient Method for Learning Abatement Potential".
# Table 1: the mean loss to MCKG, and its average standard error.
PORTFOLIO_DIFFERENCES = {
    "IndKG": (0.0116, 0.0071),
    "Gitt": (0.0930, 0.0069),
    "IE": (0.0395, 0.0071),
    "Exp": (0.4915, 0.0075),
}
# Table 2.
PORTFOLIOS_TRIED = {"MCKG": 5.8325, "IndKG": 6.2111, "Gitt": 10.0880, "IE": 5.5957, "Exp": 2.1988}

# Kaminski, "Refined Knowledge-Gradient Policy for Learning Probabilities". Tables 1 and 2, by the number of
# alternatives and of steps: a percentage and its 95% interval.
ALL_ZERO = {
    5: {
        25: (72.44, 71.67, 73.20),
        50: (81.24, 80.60, 81.88),
        100: (87.60, 87.08, 88.12),
        200: (92.10, 91.69, 92.50),
    },
    10: {
        25: (68.71, 67.94, 69.46),
        50: (77.51, 76.94, 78.08),
        100: (84.06, 83.59, 84.52),
        200: (88.92, 88.53, 89.30),
    },
}
ONE_POSITIVE = {
    5: {
        25: (40.41, 38.87, 41.95),
        50: (46.63, 45.05, 48.27),
        100: (50.51, 48.88, 52.20),
        200: (52.69, 50.99, 54.36),
    },
    10: {
        25: (47.33, 46.12, 48.54),
        50: (57.39, 56.23, 58.59),
        100: (64.57, 63.37, 65.77),
        200: (68.85, 67.64, 70.04),
    },
}
