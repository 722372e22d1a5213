import eslint from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

// Patterns are from the top of the repository, where ESLint is run.
export default defineConfig(
  // These are copies of src/codegen/runtime.
  { ignores: ["**/generated/**/runtime/"] },
  eslint.configs.recommended,
  typescript.configs.strictTypeChecked,
  typescript.configs.stylisticTypeChecked,
  {
    languageOptions: { parserOptions: { project: "tsconfig.json" } },
    rules: { "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }] },
  },
  {
    files: ["src/codegen/runtime/*.ts"],
    languageOptions: { parserOptions: { project: "tsconfig.runtime.json" } },
  },
  {
    files: ["editors/vscode/**/*.ts"],
    languageOptions: { parserOptions: { project: "../editors/vscode/tsconfig.json" } },
  },
  { ignores: ["**/generated/**"], rules: { "max-len": ["error", 120] } },
  {
    files: ["**/*.test.ts"],
    rules: {
      "@typescript-eslint/no-floating-promises": [
        "error",
        { allowForKnownSafeCalls: [{ from: "package", package: "node:test", name: ["test", "describe"] }] },
      ],
    },
  },
);
