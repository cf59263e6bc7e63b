// Invented studies, each with the hidden truth from which its results are made up.

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

// Prior mean, prior sd and true value.
const ALLOYS = {
  "Alloy A": [410, 12, 404],
  "Alloy B": [402, 30, 431],
  "Alloy C": [395, 25, 380],
  "Alloy D": [420, 8, 417],
  "Alloy E": [385, 35, 409],
  "Alloy F": [370, 15, 374],
  "Alloy G": [405, 20, 422],
};
const ROADS = {
  "Depot->Mill": [11, 2, 12],
  "Depot->Market": [12, 3, 17],
  "Depot->Farm": [14, 4, 10],
  "Mill->Pass": [16, 5, 19],
  "Mill->Bridge": [14, 2, 14],
  "Market->Bridge": [10, 3, 12],
  "Market->Ford": [13, 4, 14],
  "Farm->Ford": [11, 4, 8],
  "Pass->Quarry": [9, 3, 9],
  "Bridge->Quarry": [12, 2, 13],
  "Bridge->Harbour": [13, 4, 16],
  "Ford->Harbour": [12, 3, 10],
  "Quarry->Site": [10, 2, 11],
  "Harbour->Site": [10, 2, 9],
};
const UPGRADES = {
  "Roof insulation": [9, 3, 11],
  "Wall insulation": [11, 4, 8],
  "Triple glazing": [7, 2, 6],
  "Heat pump": [14, 5, 17],
  "LED lighting": [3, 1, 3],
  "Smart thermostat": [4, 3, 7],
  "Heat recovery": [6, 4, 4],
  "Draught sealing": [4, 2, 5],
};
const PRICES = [6, 9, 8, 12, 1, 1, 5, 2];
const PLACES = {
  Depot: [0, 2],
  Mill: [1.8, 3.4],
  Market: [2.1, 2],
  Farm: [1.6, 0.4],
  Pass: [4, 4.2],
  Bridge: [4.3, 2.6],
  Ford: [4, 0.7],
  Quarry: [6.3, 3.6],
  Harbour: [6.4, 1.1],
  Site: [8.2, 2.3],
};
const SOLVENTS = { water: 38, ethanol: 64, acetonitrile: 86, toluene: 52, THF: 71 };
const COATINGS = { None: 0.5, Clay: 0.58, Chitosan: 0.78, Alginate: 0.66, Wax: 0.4 };
const STRAINS = { Bacillus: 9, Lactobacillus: 14, Pseudomonas: 5, Rhizobium: 11, Streptomyces: 2 };

const priors = (rows) => Object.entries(rows).map(([id, [mean, sd]]) => ({ id, mean, sd }));
const pairs = (names) => names.flatMap((one, place) => names.slice(place + 1).map((other) => [one, other]));

export const EXAMPLES = {
  alloys: {
    form: "alternatives",
    story: "Seven alloys, a rough idea of each, and twelve tensile tests to find the strongest.",
    definition: {
      name: "Strongest alloy",
      kind: "alternatives",
      unit: "MPa",
      budget: 12,
      noise_sd: 10,
      alternatives: priors(ALLOYS),
    },
    truth: ({ target }) => ALLOYS[target]?.[2],
    noise: 10,
  },
  reaction: {
    form: "factors",
    story:
      "Solvent, temperature and catalyst make 105 conditions. Similar ones inform each other, with no prior.",
    definition: {
      name: "Reaction yield",
      kind: "alternatives",
      unit: "%",
      budget: 25,
      factors: {
        solvent: Object.keys(SOLVENTS),
        temperature: [20, 35, 50, 65, 80, 95, 110],
        catalyst: ["Pd", "Ni", "Cu"],
      },
    },
    truth: ({ features: { solvent, temperature, catalyst } }) =>
      6 +
      SOLVENTS[solvent] *
        { Pd: 1, Ni: 0.8, Cu: 0.55 }[catalyst] *
        Math.exp(-(((temperature - 78) / 45) ** 2)),
    noise: 2,
  },
  coatings: {
    form: "success or failure",
    story: "Each seed sprouts or does not. Find the coating with the best rate in forty trials.",
    definition: {
      name: "Seed coatings",
      kind: "alternatives",
      outcome: "binary",
      budget: 40,
      alternatives: Object.keys(COATINGS).map((id) => ({ id })),
    },
    truth: ({ target }) => COATINGS[target],
  },
  roads: {
    form: "graph",
    story:
      "Travel times are uncertain, and you can time one road at a go. Find the quickest way to the site.",
    definition: {
      name: "Quickest route",
      kind: "graph",
      unit: "min",
      budget: 15,
      noise_sd: 1.5,
      source: "Depot",
      destination: "Site",
      edges: priors(ROADS).map(({ id, ...prior }) => ({
        from: id.split("->")[0],
        to: id.split("->")[1],
        ...prior,
      })),
      nodes: Object.entries(PLACES).map(([id, [x, y]]) => ({ id, x, y })),
    },
    truth: ({ target }) => ROADS[target]?.[2],
    noise: 1.5,
  },
  retrofit: {
    form: "portfolio",
    story:
      "Choose up to four of eight upgrades within a price. Only a whole building's saving can be measured.",
    definition: {
      name: "Building retrofit",
      kind: "portfolio",
      unit: "MWh",
      budget: 12,
      noise_sd: 2,
      size: { min: 2, max: 4 },
      max_price: 21,
      items: priors(UPGRADES).map((item, place) => ({ ...item, price: PRICES[place] })),
    },
    truth: ({ target }) => sum(target.map((item) => UPGRADES[item]?.[2])),
    noise: 2,
  },
  cultures: {
    form: "listed portfolios",
    story:
      "Ten pairs of strains. Pairs that share a strain tend to do alike, so each result informs several.",
    definition: {
      name: "Mixed cultures",
      kind: "portfolio",
      unit: "g/L",
      budget: 10,
      noise_sd: 1.5,
      prior: { mean: 16, sd: 6 },
      portfolios: pairs(Object.keys(STRAINS)).map((items) => ({ items })),
    },
    truth: ({ target }) => sum(target.map((item) => STRAINS[item])),
    noise: 1.5,
  },
};
