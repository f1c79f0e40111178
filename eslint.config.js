import css from "@eslint/css";
import js from "@eslint/js";
import globals from "globals";

import { scriptRules, styleRules } from "./tests/scripts/browsers.js";

export default [
  { ignores: [".venv/", "build/", "dist/"] },
  {
    files: ["**/*.js"],
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: ["error", "smart"],
      "prefer-const": "error",
      "no-unused-vars": ["error", { ignoreRestSiblings: true, argsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["advlab/**/*.js"],
    languageOptions: { ecmaVersion: 2023, globals: globals.browser },
    rules: scriptRules,
  },
  { files: ["tests/**/*.js"], languageOptions: { globals: globals.node } },
  {
    files: ["advlab/**/*.css"],
    plugins: { css },
    language: "css/css",
    rules: {
      ...css.configs.recommended.rules,
      ...styleRules,
      "css/no-important": "off",
      "css/no-invalid-properties": ["error", { allowUnknownVariables: true }],
    },
  },
];
