import { mount } from "../common/page.js";
import { Customer } from "./customer.js";
import { Vendor } from "./vendor.js";

mount(new URLSearchParams(location.search).get("role") === "vendor" ? <Vendor /> : <Customer />);
