// The simulated files, and the options that go with them.

const STIFFNESS = { preset: "robust", thresholds: [8], mcmc: { seed: 7 } };

export const EXAMPLES = {
  share: {
    file: "stiffness.csv",
    options: { ...STIFFNESS, label: "Liver stiffness (simulated example)" },
  },
  groups: {
    file: "bone.csv",
    options: {
      preset: "",
      thresholds: [0.558],
      mcmc: { seed: 7 },
      label: "Femoral neck density (simulated example)",
    },
  },
  roster: {
    file: "stiffness.csv",
    roster: "clinic.csv",
    options: {
      ...STIFFNESS,
      covariates: ["age", "sex", "bmi", "ast"],
      label: "Liver stiffness on a clinic’s list (simulated example)",
    },
  },
};
