import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from "typeorm";

@Entity()
export class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column("text") email!: string;
}

/** @immutable -- record a refund instead */
@Entity()
export class Payment {
  @PrimaryGeneratedColumn() id!: number;
  @Column("int") cents!: number;
  @ManyToOne(() => Customer, { onDelete: "CASCADE" }) customer!: Customer;
}

/** @immutable when sent */
@Entity()
export class Invoice {
  @PrimaryGeneratedColumn() id!: number;
  @Column("boolean") sent!: boolean;
  @Column("int") cents!: number;
}

@Entity()
export class Shipment {
  @PrimaryGeneratedColumn() id!: number;
  @Column("text") address!: string;
  @Column("text") status!: string;
}
