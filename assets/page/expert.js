// A box is sent when it is left. Reasoning may take long to write, so it is sent at each pause too.
{
  const PAUSE = 1000;
  let timer;
  document.addEventListener("input", (event) => {
    const [box] = event.composedPath();
    if (box.tagName !== "TEXTAREA") return;
    clearTimeout(timer);
    timer = setTimeout(() => box.dispatchEvent(new FocusEvent("focusout", { bubbles: true })), PAUSE);
  });
}
