import { it } from "vitest";
import { check } from "../support/cases";

const models = `
  import { BaseEntity, Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from "typeorm";
  @Entity()
  export class Author extends BaseEntity {
    @PrimaryGeneratedColumn() id!: number;
    @Column("text") name!: string;
    @OneToMany(() => Book, (book) => book.author) books!: Book[];
    markReadonly() { return this; }
    static disablePersistence() {}
    static enablePersistence() {}
  }
  @Entity()
  export class Book extends BaseEntity {
    @PrimaryGeneratedColumn() id!: number;
    @ManyToOne(() => Author, (author) => author.books) author!: Author;
  }
  export declare function markReadonly(record: object): void;`;

const judge = (code, options) =>
  check({ "models.ts": models, "main.ts": `import { Author, Book, markReadonly } from "./models";\n${code}` }, options);

it("covers one instance and its relations, from the lock on", () => {
  judge(`
    function rename(author: Author) { author.name = "x"; }
    export async function f(a: Author, b: Author, c: Author, book: Book) {
      a.books.push(book);
      a.markReadonly();
      a.books.push(book); // expect: no-entity-write
      rename(a); // expect: no-entity-write
      await a.remove(); // expect: no-entity-write
      await b.save();
      markReadonly(b);
      await Author.save(b); // expect: no-entity-write
      Object.freeze(c);
      await c.save(); // expect: no-entity-write
      c.books.push(book); // expect: no-entity-write
      await book.save();
    }`);
});

it("reaches a save made in a helper", () => {
  judge(`
    const store = (author: Author) => author.save();
    export async function f(author: Author) {
      await store(author);
      author.markReadonly();
      await store(author); // expect: no-entity-write
    }`);
});

it("covers every instance when the class is locked, for the rest of that function", () => {
  judge(`
    export async function f(author: Author, book: Book) {
      Author.disablePersistence();
      await author.save(); // expect: no-entity-write
      await new Author().save(); // expect: no-entity-write
      await book.save();
      Author.enablePersistence();
      await author.save();
    }
    export const g = (author: Author) => author.save();`);
});

it("takes its names from the settings, and needs no marker or ORM", () => {
  check(
    `class Draft { text = ""; seal() {} unseal() {} markReadonly() {} }
    export function f(draft: Draft) {
      draft.markReadonly();
      draft.text = "a";
      draft.seal();
      draft.text = "b"; // expect: no-entity-write
      draft.unseal();
      draft.text = "c";
    }`,
    { settings: { locks: ["seal"], unlocks: ["unseal"] } },
  );
});
