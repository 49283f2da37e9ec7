// A click on a figure shows it at full size, in a box that scrolls. Another click closes it.
document.addEventListener("click", (event) => {
  const picture = event.target.closest("a[href^='_images/']")?.querySelector("img");
  if (!picture || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const box = document.body.appendChild(document.createElement("dialog"));
  box.className = "enlarged";
  box.append(
    Object.assign(document.createElement("button"), { textContent: "Close" }),
    Object.assign(new Image(), { src: picture.src, alt: picture.alt }),
  );
  box.onclick = () => box.close();
  box.onclose = () => box.remove();
  box.showModal();
});
