// What a library watches is state, although its name is in capitals.
import { reactive, ref } from "vue";

const CURRENT = ref({ page: 1 });
const SESSION = reactive({ isOpen: false, tabs: ["home"] });
const DEFAULT_FILTERS = reactive({ page: 1 });
const LIMITS = { most: 10 };
const ACTIVE_LIMITS = reactive(LIMITS);

export function open() {
  CURRENT.value.page++;
  SESSION.isOpen = true;
  SESSION.tabs.push("settings");
  DEFAULT_FILTERS.page++; // expect: no-constant-mutation
  ACTIVE_LIMITS.most++; // expect: no-constant-mutation
}
