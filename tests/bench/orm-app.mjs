// A TypeORM application of any size. Two entities in three are marked, and one module in ten has a fault.
import { writeProject } from "./corpus.mjs";

const MARKERS = ["/** @immutable except status, note */", "/** @immutable when closed */", ""];

const entity = (n) => `import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, UpdateDateColumn } from "typeorm";
import { Owner } from "../common";

${MARKERS[n % 3]}
@Entity()
export class Item${n} {
  @PrimaryGeneratedColumn() id!: number;
  @Column("int") amount!: number;
  @Column("text") status!: string;
  @Column("text") note!: string;
  @Column("boolean") closed!: boolean;
  @Column("jsonb") tags!: string[];
  @UpdateDateColumn() updatedAt!: Date;
  @ManyToOne(() => Owner) owner!: Owner;
}
`;

const service = (n) => `import type { DataSource } from "typeorm";
import { BaseRepository, DEFAULT_PAGE, type Owner, type Page, paged } from "../common";
import { Item${n} } from "./entity";

export class Service${n} extends BaseRepository<Item${n}> {
  constructor(private readonly db: DataSource) {
    super(db.getRepository(Item${n}));
  }

  async add(owner: Owner, amount: number): Promise<Item${n}> {
    const item = this.repository.create({ owner, amount, tags: [] });
    item.status = "open";
    item.tags.push("new");
    return this.repository.save(item);
  }

  async list(page: Page = DEFAULT_PAGE): Promise<{ id: number; label: string }[]> {
    const items = await this.repository.find({ ...paged(page), where: { status: "open" } });
    items.sort((a, b) => b.amount - a.amount);
    return items.filter((item) => item.amount > 0).map((item) => ({ id: item.id, label: item.tags.join(", ") }));
  }

  async annotate(id: number, note: string): Promise<void> {
    const item = await this.load(id);
    if (item.closed) throw new Error("closed");
    item.note = note;
    await this.repository.save(item);
  }

  async settle(id: number): Promise<void> {
    await this.repository.update({ id, closed: false }, { status: "settled" });
    await this.db.query("UPDATE item${n} SET note = $2 WHERE id = $1 AND closed = false", [id, "settled"]);
  }

  async total(): Promise<number> {
    const totals = new Map<string, number>();
    for (const item of await this.repository.createQueryBuilder("item").where("item.amount > 0").getMany()) {
      totals.set(item.status, (totals.get(item.status) ?? 0) + item.amount);
    }
    return [...totals.values()].reduce((sum, amount) => sum + amount, 0);
  }
${n % 10 === 0 ? `\n  purge(id: number): Promise<void> {\n    return this.deleteById(id);\n  }\n` : ""}}
`;

const controller = (n) => `import { DEFAULT_PAGE, type Owner } from "../common";
import type { Service${n} } from "./service";

export class Controller${n} {
  constructor(private readonly service: Service${n}) {}

  async create(owner: Owner, body: { amount: number; note?: string }): Promise<{ id: number }> {
    const { id } = await this.service.add(owner, body.amount);
    if (body.note) await this.service.annotate(id, body.note.trim());
    return { id };
  }

  async index(query: { page?: number }): Promise<Record<string, unknown>> {
    const response: Record<string, unknown> = {};
    response.items = await this.service.list({ ...DEFAULT_PAGE, number: query.page ?? 1 });
    response.total = await this.service.total();
    return response;
  }
}
`;

const COMMON = `import { Column, Entity, type FindOptionsWhere, PrimaryGeneratedColumn, type Repository } from "typeorm";

@Entity()
export class Owner {
  @PrimaryGeneratedColumn() id!: number;
  @Column("text") name!: string;
}

export interface Page {
  number: number;
  size: number;
}

export const DEFAULT_PAGE: Page = { number: 1, size: 50 };

export function paged({ number, size }: Page): { skip: number; take: number } {
  return { skip: (number - 1) * size, take: size };
}

export abstract class BaseRepository<T extends { id: number }> {
  protected constructor(protected readonly repository: Repository<T>) {}

  load(id: number): Promise<T> {
    return this.repository.findOneByOrFail({ id } as FindOptionsWhere<T>);
  }

  async deleteById(id: number): Promise<void> {
    await this.repository.delete(id);
  }
}
`;

export function ormProject(modules) {
  const files = { "src/common.ts": COMMON };
  for (let n = 0; n < modules; n++) {
    for (const [name, write] of Object.entries({ entity, service, controller }))
      files[`src/m${n}/${name}.ts`] = write(n);
  }
  return writeProject(`TypeORM app, ${modules} entities`, files);
}
