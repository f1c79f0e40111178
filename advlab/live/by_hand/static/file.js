// By hand as one file.

import { mount } from "./address.js";

const { opening, ...host } = JSON.parse(document.getElementById("host").textContent);
mount(document.querySelector(".by-hand"), host, opening);
