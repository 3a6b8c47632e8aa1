import js from "@eslint/js";

export default [
  { ignores: ["target/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    // These scripts share one scope, so only tsc, which sees them all, can tell which names are defined.
    files: ["src/report/html/scripts/*.js"],
    languageOptions: { sourceType: "script" },
    rules: {
      "no-undef": "off",
      "no-unused-vars": ["error", { vars: "local" }],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Text from the user's files must stay text.",
        })),
      ],
    },
  },
  // Parts of a test run in the browser, with its names.
  { files: ["tests/reports/browser/*.js"], rules: { "no-undef": "off" } },
];
