import mongoose from "mongoose";
import { expect, it } from "vitest";
import { collectionName } from "../../../src/libraries/mongoose/collection-name";

const NAMES =
  `LedgerEntry Person SalesPerson Human Woman Child Ox Box Goose Axis Analysis Cactus Status OrderStatus Alias
  Bus Bonus Tomato Photo Datum Data Medium Media Knife Shelf Chief Giraffe Day Query Soliloquy Index Matrix Vertex Tax
  Batch Address Wish Mouse House Quiz Settings News Money Log2 Audit_Event Archive Complex`.split(/\s+/);

it("names a collection as Mongoose does", () => {
  expect(NAMES.map(collectionName)).toEqual(NAMES.map(mongoose.pluralize()));
});
