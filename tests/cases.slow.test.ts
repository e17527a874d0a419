import { it } from "vitest";
import { checkCases, groupsOfCases } from "./support/cases";

it.each(groupsOfCases({ hasClients: true }))("reports exactly what cases/%s expects", (group) => {
  checkCases(group);
});
