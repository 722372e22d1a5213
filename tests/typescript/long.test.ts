// A long protocol lists each state's values as a change to those of the state before. They must come out the same.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import ts from "typescript";
import { Position, type RoleMachine } from "../../src/codegen/runtime/machine.js";
import { generate, temporaryProject } from "./support/pavane.js";

const LENGTH = 520;
const folder = temporaryProject();
const name = (index: number): string => `x${String(index)}`;
const messages = Array.from({ length: LENGTH }, (_, i) => `m${String(i)}(${name(i)}: ${i % 50 ? "int" : "real"})`);
const body = messages.map((message) => `${message} from A to B;`).join("\n");
writeFileSync(join(folder, "long.scr"), `global protocol Long(role A, role B) { ${body} }`);
generate(join(folder, "long.scr"), "A", folder, "--role", "B", "--target", "node");

function latest(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index).slice(-100);
}

test("each state has the latest hundred values", async () => {
  const { machine } = (await import(join(folder, "B/machine.ts"))) as { machine: RoleMachine };
  assert.ok(machine.states.some(({ shift }) => shift === 1));
  let position = Position.start(machine);
  for (let sent = 0; position.state.offers[0]; position = position.after(position.state.offers[0], [BigInt(sent++)])) {
    assert.deepEqual([...position.readable], latest(sent).map((index) => [name(index), BigInt(index)]));
  }
});

test("and so has its type", () => {
  const path = join(folder, "B/states.ts");
  const options = { strict: true, target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext, types: [] };
  const program = ts.createProgram([path], options);
  const [checker, file] = [program.getTypeChecker(), program.getSourceFile(path)];
  assert.deepEqual(program.getSemanticDiagnostics(file), []);
  const states = file?.statements.filter(ts.isInterfaceDeclaration) ?? [];
  assert.equal(states.length, LENGTH + 1);
  for (const [sent, state] of states.entries()) {
    const members = (property: string): string[] => {
      const symbol = checker.getTypeAtLocation(state).getProperty(property);
      return symbol ? checker.getTypeOfSymbol(symbol).getProperties().map((each) => each.name).sort() : [];
    };
    assert.deepEqual(members("values"), latest(sent).map(name).sort());
    assert.deepEqual(members("exact"), latest(sent).filter((index) => index % 50 === 0).map(name).sort());
  }
});
