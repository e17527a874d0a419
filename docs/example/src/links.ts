import { buildUrl } from "./url";

const ROOT_URL = new URL("https://shop.example");

export const receiptLink = (id: number) => buildUrl(ROOT_URL, `receipts/${id}`); // reported
export const helpLink = () => buildUrl(new URL(ROOT_URL), "help");
