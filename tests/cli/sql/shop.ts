// A model with every kind of marker, and its tables in SQL that all three databases accept.
export const MODELS = `
import { ChildEntity, Column, DeleteDateColumn, Entity, JoinColumn, ManyToOne, OneToOne, PrimaryColumn, TableInheritance,
  UpdateDateColumn, VersionColumn, ViewColumn, ViewEntity } from "typeorm";

abstract class Row { @PrimaryColumn() id!: number }

@Entity() export class Customer extends Row { @Column() frozen!: boolean }

/** @immutable -- record a refund instead */
@Entity() export class Payment extends Row {
  @Column() cents!: number;
  @ManyToOne(() => Customer, { onDelete: "CASCADE" }) customer!: Customer;
}

/** @immutable readonly */
@Entity() export class Rate extends Row { @Column() percent!: number }

/** @immutable deletable */
@Entity() export class Session extends Row {
  @Column() token!: string;
  @DeleteDateColumn() deletedAt?: Date;
}

class Money {
  @Column() amountCents!: number;
  @Column() currency!: string;
}

/** @immutable except status, tip */
@Entity() export class Shipment extends Row {
  @Column() status!: string;
  @Column({ name: "street_address" }) address!: string;
  @Column("json") parcel!: object;
  @Column(() => Money) price!: Money;
  @Column(() => Money) tip!: Money;
  @Column() tipper!: string;
  @UpdateDateColumn() updatedAt!: Date;
  @VersionColumn() version!: number;
}

@Entity("orders") export class Order extends Row {
  /** @immutable */ @Column() poNumber!: string;
  @Column({ update: false }) channel!: string;
  /** @immutable */ @Column(() => Money, { prefix: false }) total!: Money;
  /** @immutable when status != "draft" */ @Column() terms!: string;
  @Column() status!: string;
}

/** @immutable except note when sentAt */
@Entity() export class Invoice extends Row {
  @Column() sentAt?: Date;
  @Column() cents!: number;
  @Column() note!: string;
}

/** @immutable when invoice.sentAt */
@Entity() export class InvoiceLine extends Row {
  @Column() cents!: number;
  @ManyToOne(() => Invoice) invoice!: Invoice;
}

@Entity() export class Project extends Row { @ManyToOne(() => Customer) customer!: Customer }

/** @immutable readonly when project.customer.frozen */
@Entity() export class Task extends Row {
  @Column() title!: string;
  @ManyToOne(() => Project, { onDelete: "CASCADE" }) project!: Project;
}

/** @immutable when approval.level == 2 */
@Entity() export class Expense extends Row {
  @Column() cents!: number;
  @OneToOne(() => Approval, (approval) => approval.expense) approval!: Approval;
}
@Entity() export class Approval extends Row {
  @Column() level!: number;
  @OneToOne(() => Expense) @JoinColumn() expense!: Expense;
}

/** @immutable when !draft */
@Entity() export class Post extends Row {
  @Column() draft?: boolean;
  @Column() title!: string;
}

@Entity() @TableInheritance({ column: "kind" }) export class Media extends Row { @Column() title!: string }
/** @immutable */
@ChildEntity() export class Scan extends Media { /** @immutable */ @Column() checksum!: string }

@ViewEntity({ expression: "" }) export class CustomerView { @ViewColumn() id!: number }

/** @immutable */
export class Point { x = 0 }
`;

export const SETTINGS = { tables: { audit_log: "", "tickets.opened_by": "" } };

export const SCHEMA = `
CREATE TABLE customer (id integer PRIMARY KEY, frozen boolean);
INSERT INTO customer VALUES (1, FALSE), (2, TRUE), (3, FALSE);
CREATE VIEW customer_view AS SELECT id FROM customer;
CREATE TABLE payment (id integer PRIMARY KEY, cents integer, "customerId" integer,
  FOREIGN KEY ("customerId") REFERENCES customer (id) ON DELETE CASCADE);
INSERT INTO payment VALUES (1, 100, 3);
CREATE TABLE rate (id integer PRIMARY KEY, percent integer);
INSERT INTO rate VALUES (1, 20);
CREATE TABLE session (id integer PRIMARY KEY, token text, "deletedAt" date);
INSERT INTO session VALUES (1, 'a', NULL);
CREATE TABLE shipment (id integer PRIMARY KEY, status text, street_address text, parcel json, "priceAmountcents" integer,
  "priceCurrency" text, "tipAmountcents" integer, "tipCurrency" text, tipper text, "updatedAt" date, version integer);
INSERT INTO shipment VALUES (1, 'new', 'High Street', '{"kg": 1}', 5, 'EUR', 0, 'EUR', NULL, NULL, 1);
CREATE TABLE orders (id integer PRIMARY KEY, "poNumber" text, channel text, "amountCents" integer, currency text, terms text, status text);
INSERT INTO orders VALUES (1, 'A', 'web', 5, 'EUR', 'net', 'draft'), (2, NULL, 'web', 5, 'EUR', 'net', 'placed'), (3, 'C', 'web', 5, 'EUR', 'net', NULL);
CREATE TABLE invoice (id integer PRIMARY KEY, "sentAt" date, cents integer, note text);
INSERT INTO invoice VALUES (1, NULL, 5, ''), (2, '2024-01-01', 5, '');
CREATE TABLE invoice_line (id integer PRIMARY KEY, cents integer, "invoiceId" integer);
INSERT INTO invoice_line VALUES (1, 5, 1), (2, 5, 2), (3, 5, NULL);
CREATE TABLE project (id integer PRIMARY KEY, "customerId" integer);
INSERT INTO project VALUES (1, 1), (2, 2), (3, 2);
CREATE TABLE task (id integer PRIMARY KEY, title text, "projectId" integer,
  FOREIGN KEY ("projectId") REFERENCES project (id) ON DELETE CASCADE);
INSERT INTO task VALUES (1, 'a', 1), (2, 'b', 2);
CREATE TABLE expense (id integer PRIMARY KEY, cents integer);
INSERT INTO expense VALUES (1, 5), (2, 5);
CREATE TABLE approval (id integer PRIMARY KEY, level integer, "expenseId" integer);
INSERT INTO approval VALUES (7, 1, 1), (8, 2, 2);
CREATE TABLE post (id integer PRIMARY KEY, draft boolean, title text);
INSERT INTO post VALUES (1, TRUE, 'a'), (2, FALSE, 'b'), (3, NULL, 'c');
CREATE TABLE media (id integer PRIMARY KEY, kind text, title text, checksum text);
INSERT INTO media VALUES (1, 'Media', 'a', NULL), (2, 'Scan', 'b', 'ff');
CREATE TABLE audit_log (id integer PRIMARY KEY, entry text);
INSERT INTO audit_log VALUES (1, 'a');
CREATE TABLE tickets (id integer PRIMARY KEY, opened_by text, title text);
INSERT INTO tickets VALUES (1, 'a', 'b');
`;
