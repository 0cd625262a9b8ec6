// The options that go with each simulated file.

export const EXAMPLES = {
  "stiffness.csv": {
    label: "Liver stiffness (simulated example)",
    preset: "robust",
    thresholds: [8],
    mcmc: { seed: 7 },
  },
  "bone.csv": {
    label: "Femoral neck density (simulated example)",
    thresholds: [0.558],
    mcmc: { seed: 7 },
  },
  "clinic.csv": {
    label: "A clinic’s list (simulated example)",
    preset: "robust",
    thresholds: [8],
    covariates: [],
    mcmc: { seed: 7 },
  },
};
