// A Vue or Svelte parser hands the compiler a text of its own making. This is how that text stands to the file.
import type ts from "typescript";

export interface Component {
  /** Where an offset of the compiler's text stands in the file. Absent for code that the parser made up. */
  position(offset: number): { readonly line: number; readonly column: number } | undefined;
  /** Whether the code at this offset runs anew for each instance, as the top of `<script setup>` does. */
  isPerInstance(offset: number): boolean;
}

const components = new WeakMap<ts.SourceFile, Component>();

/** To be told before the file is analysed. */
export function registerComponent(file: ts.SourceFile, component: Component): void {
  components.set(file, component);
}

export function isPerInstance(node: ts.Node): boolean {
  return components.get(node.getSourceFile())?.isPerInstance(node.getStart()) ?? false;
}

/** Both count from 1. */
export function positionIn(file: ts.SourceFile, offset: number): { line: number; column: number } {
  const { line, character } = file.getLineAndCharacterOfPosition(offset);
  return components.get(file)?.position(offset) ?? { line: line + 1, column: character + 1 };
}
