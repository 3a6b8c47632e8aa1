// The attributes of a scene's elements. Those on which the verdict turns come first.

/** @type {(scene: Scene) => Painter} */
function drawValues(scene) {
  const elements = scene.elements.toSorted((one, other) => Number(!one.reads) - Number(!other.reads));
  return (stop) =>
    refill(
      byId("values"),
      elements.map((element) => valueList(scene, element, stop)),
    );
}

/** @type {(scene: Scene, element: Life, stop: number) => Child} */
function valueList(scene, element, stop) {
  const [state, reads] = [stateAt(element, stop), element.reads ?? []];
  // The last values of a deleted element can still be read.
  if (state === "unborn" || (state === "deleted" && !element.involved)) return null;
  const values = valuesAt(element, stop);
  const entries = [...new Set([...reads, ...values.keys()])].map((key) => {
    const classes = `${reads.includes(key) ? "read" : ""} ${values.get(key)?.isNew ? "changed" : ""}`;
    return html("div", { class: classes }, html("span", {}, key), " ", values.get(key)?.value ?? "(no value)");
  });
  const title = html("h3", {}, describe(scene, element, stop), state === "deleted" ? " (deleted)" : "");
  return entries.length > 0
    ? html("section", { class: element.involved ? "involved" : "around" }, title, entries)
    : null;
}
