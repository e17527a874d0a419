/** A client whose `query` the analysis knows, for projects that need no ORM. */
export const PG = `import { Pool } from "pg";\nconst db = new Pool();\n`;

export const TYPEORM = `import { Column, DataSource, Entity, ChildEntity, ManyToOne, PrimaryGeneratedColumn, UpdateDateColumn } from "typeorm";
declare const db: DataSource;
`;
