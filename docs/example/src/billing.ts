import type { EntityManager } from "typeorm";
import { Customer, Invoice, Payment, Shipment } from "./models";

export async function pay(db: EntityManager, customer: Customer, cents: number) {
  const payment = new Payment();
  payment.customer = customer; // fine: the record is new
  payment.cents = cents;
  await db.save(payment);
  await db.insert(Shipment, { address: customer.email, status: "open" });
}

export async function refund(db: EntityManager, id: number) {
  await db.update(Payment, id, { cents: 0 }); // reported
}

export async function forget(db: EntityManager, customer: Customer) {
  await db.remove(customer); // reported: the delete cascades to the payments
}

export async function discount(db: EntityManager, invoice: Invoice) {
  if (invoice.sent) throw new Error("Send a credit note instead.");
  invoice.cents -= 500; // fine: the guard rules the state out
  await db.save(invoice);
}

export function roundUp(invoice: Invoice) {
  invoice.cents = Math.ceil(invoice.cents / 100) * 100; // reported
}

export async function ship(db: EntityManager, id: number) {
  await db.update(Shipment, id, { status: "shipped" });
}
