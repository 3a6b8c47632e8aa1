// The report in headless Chromium, at a wide and a narrow width. `CHROMIUM` names the browser if it is not on the PATH.

import assert from "node:assert/strict";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, afterEach, before, describe, it } from "node:test";
import { chromium } from "playwright-core";
import { folder, hostile, reports } from "./reports.js";

const onPath = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
let page;

const texts = (selector) => page.locator(selector).allTextContents();
const text = async (selector) => (await texts(selector)).join(" ");
const click = (selector, hasText) => page.locator(selector, { hasText }).first().click();
const address = () => page.evaluate(() => location.hash);
const cases = () => texts("#rows td:nth-child(2)");
const press = async (...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};

async function open(report, hash = "") {
  await page.goto("about:blank");
  await page.goto(reports[report] + hash);
}

// What a reader could not read: text that is tiny, cut, broken within a word, or beside the page.
function illegible() {
  const faults = document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : [];
  if (byId("graph").clientWidth > byId("graph-holder").clientWidth) faults.push("the graph is too wide");
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode());) {
    const [owner, range] = [node.parentElement, document.createRange()];
    if (!owner.checkVisibility() || owner.closest("option, title")) continue;
    if (node.data.includes("…")) faults.push(`cut: ${node.data}`);
    for (const word of node.data.matchAll(/[a-z]{2,}/gi)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const boxes = range.getClientRects();
      if (boxes.length > 1) faults.push(`broken: ${word[0]}`);
      if (boxes[0].height < 12) faults.push(`tiny: ${word[0]}`);
    }
  }
  return faults;
}

function contrastsOfBadges() {
  const light = (colour) => {
    const [red, green, blue] = colour.match(/\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const badge = document.querySelector(".badge");
  return ["violated", "depends", "unknown", "pending", "holds"].map((verdict) => {
    badge.className = `badge ${verdict}`;
    const ratio = light(getComputedStyle(badge).color) / light(getComputedStyle(badge).backgroundColor);
    return Math.max(ratio, 1 / ratio);
  });
}

// Goes through every stop of the first rows of each property, and tells how many pictures that were.
function tour() {
  const slider = document.getElementById("slider");
  let pictures = 0;
  for (const property of document.querySelectorAll("#summary button")) {
    property.click();
    for (let row = 0; row < 2; row++) {
      document.getElementById("rows").children[row]?.click();
      for (let stop = 0; slider.checkVisibility() && stop <= slider.max; stop++, pictures++) {
        slider.value = stop;
        slider.dispatchEvent(new Event("input"));
        const main = document.querySelector("main").innerHTML;
        const [fault] = main.match(/.{0,80}(NaN|undefined|Infinity)/) ?? [];
        if (fault) throw new Error(fault);
      }
    }
  }
  return pictures;
}

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

for (const width of [1400, 390]) {
  describe(`at ${width} px`, () => {
    const errors = [];
    before(async () => {
      page = await browser.newPage({ viewport: { width, height: 900 } });
      page.on("pageerror", (error) => errors.push(error.stack));
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    });
    afterEach(() => assert.deepEqual(errors.splice(0), []));

    it("sums a rule up, and a click on a bar filters the list", async () => {
      await open("ward");
      assert.equal(await text("#share p"), "50% 65 of 130 fail");
      assert.equal(await page.inputValue("#attribute"), "t.ward");
      assert.deepEqual(await texts("#attributes .bar"), ["north100% of 65", "south0% of 65"]);
      await click("#breaches .bar", "never came");
      assert.equal(await text("#range"), "1–12 of 12");
      await page.selectOption("#attribute", "t.age");
      await click("#attributes .bar", "14 to 26");
      assert.deepEqual(await cases(), ["P20"]);
      await click("#groups button", "never came");
      assert.equal(await text("#range"), "1–7 of 7");
      await click("#groups button");
      await click("#over-time button[title*='2 of 4 fail']");
      assert.equal(await text("#range"), "1–2 of 2");
      await click("#summary button", "aged");
      assert.equal(await text("#share p"), "0% 0 of 130 fail");
    });

    it("lists the worst first, sorts by any column, and saves what it lists", async () => {
      const saved = async () => {
        const [download] = await Promise.all([page.waitForEvent("download"), click("#save")]);
        return readFileSync(await download.path(), "utf8");
      };
      await open("ward");
      assert.equal(await text("#rows tr:first-child td:last-child"), "late by 2 h 8 min");
      assert.equal(await saved(), readFileSync(join(folder, "ward.csv"), "utf8").replace(/^seen,.*\r\n/gm, ""));
      await click("#later");
      assert.equal(await text("#range"), "51–65 of 65");
      await click("th button", "time");
      assert.deepEqual((await cases()).slice(0, 3), ["A", "P4", "LA"]);
      await click("th button", "time");
      assert.equal((await cases())[0], "P130");
      await click("th button", /^c$/);
      assert.deepEqual((await cases()).slice(0, 5), ["A", "AA", "LA", "P4", "P8"]);
      await page.fill("#filter", "never");
      assert.equal((await saved()).trim().split("\r\n").length, 1 + 12);
    });

    it("finds an exact id, and only that under another rule", async () => {
      await open("ward");
      for (const id of ["A", "la", "LA"]) {
        await page.fill("#filter", id);
        assert.deepEqual(await cases(), [id.toUpperCase()]);
      }
      await click("#summary button", "seen");
      assert.match(await text("#heading"), /seen.*c = LA$/);
      await page.fill("#filter", "A");
      assert.equal(await text("#claims"), "No instance of this property fits the filter.");
    });

    it("goes back, and a link names an instance and not a position", async () => {
      await open("ward");
      await click("#rows tr", "P126");
      const [link, heading] = [await address(), await text("#heading")];
      await click("#summary button", "seen");
      await page.goBack();
      assert.equal(await text("#heading"), heading);
      await page.goBack();
      assert.match(await text("#heading"), /c = P128$/);
      await page.fill("#filter", "P4");
      const gone = await address();
      await page.goBack();
      assert.equal(await text("#range"), "1–50 of 65");
      await open("newer", link);
      assert.equal(await text("#heading"), heading);
      for (const stale of [gone, "#1-70"]) {
        await open("newer", stale);
        assert.match(await text("[role=alert]"), /link names/);
        assert.ok(await page.isHidden("#drawings"));
      }
    });

    it("can be read", async () => {
      await open("ward");
      assert.match(await text("#graph .node text"), /"Emergency +Room +Sepsis +Triage"/);
      for (const size of [width, 900, width]) {
        await page.setViewportSize({ width: size, height: 900 });
        await page.waitForFunction(() => byId("timeline").clientWidth === byId("drawings").clientWidth);
        assert.deepEqual(await page.evaluate(illegible), []);
      }
      for (const colorScheme of ["dark", "light"]) {
        await page.emulateMedia({ colorScheme });
        assert.ok(Math.min(...(await page.evaluate(contrastsOfBadges))) >= 4.5, colorScheme);
      }
    });

    it("draws each stretch of a match as it is, with the largest term of a sum", async () => {
      await open("host");
      assert.equal(await page.locator("#stretch option").count(), 60);
      assert.equal(await text("#stretch option:checked"), "[6000, 6020), the worst");
      assert.deepEqual(await texts("#rows td"), ["H", "6000 ", "77 is not <= 10"]);
      await page.selectOption("#stretch", "[4700, 4720)");
      await page.reload();
      assert.equal(await text("#now"), "at 4700");
      assert.match(await text("#claims"), /the sum is 64 \(p = big47: 57; p = small1: 1;/);
      assert.match(await text("#values section:has(.read)"), /big47 : Podsize 57/);
      await click("#summary button", "recovers");
      await page.selectOption("#stretch", "[5200, 5215)");
      assert.deepEqual(await texts("rect.outage, rect.window"), ["[5200, 5220)", "[5200, 5205]"]);
      await click("#claims button", "is true at");
      assert.equal(await text("#values .read.changed"), "up true");
    });

    it("opens where the rule is broken, with the values that break it", async () => {
      await open("refunds", "#property=four_eyes");
      assert.equal(await text("#now"), "at 2025-03-06T09:25:00Z");
      const resources = (await texts("#values .read")).filter((value) => value.startsWith("resource"));
      assert.deepEqual(resources, ['resource "cleo"', 'resource "cleo"']);
      await open("host", "#property=climbs");
      assert.deepEqual([await text("#now"), await text("#values .read")], ["at 92", "load 9"]);
      await open("host", "#property=stays");
      assert.equal(await text("#values .read"), "size 70");
    });

    it("names the clocks on which an instance depends", async () => {
      await open("skew", "#property=decided_in_time&find=R2");
      assert.match(await text(".note"), /holds if Event R2#. had appeared 19 h 30 min .*; the margin is 19 h 30 min/);
      assert.match(await text("#rows"), /depends, margin 19 h 30 min/);
    });

    it("is used with few keys", async () => {
      await open("ward");
      const stops = [];
      while (stops.at(-1) !== "slider" && stops.length < 20) {
        await press("Tab");
        stops.push(await page.evaluate(() => document.activeElement.id || document.activeElement.tagName));
      }
      assert.ok(stops.length <= 15 && stops.includes("TR"), `${stops}`);
      await page.focus("#rows [tabindex='0']");
      await press("ArrowDown", "ArrowDown", "ArrowUp");
      assert.match(await text("#heading"), /c = P126$/);
      await press("End", "Enter");
      assert.equal(await text("#range"), "51–65 of 65");
      const now = await text("#now");
      await press("ArrowLeft");
      assert.notEqual(await text("#now"), now);
    });

    it("draws every kind of instance at every stop", async () => {
      for (const report of ["host", "refunds", "unsure"]) {
        await open(report);
        assert.ok((await page.evaluate(tour)) > 2, report);
      }
      assert.match(await text("#claims"), /holds if t = .*violated if t = /);
      await open("timeout");
      assert.deepEqual([(await texts(".remark"))[0], await text("#heading .badge")], ["reason: timeout", "unknown"]);
    });

    it("keeps text as text", async () => {
      await open("hostile");
      assert.equal(await page.locator("img, b, i").count(), 0);
      assert.deepEqual(await texts("#heading strong, #rows td:first-child"), [hostile, '<b>"&]]>']);
      await click("#rows tr");
      await page.reload();
      assert.ok((await text("#heading")).endsWith(`x = ${hostile}`));
    });
  });
}
