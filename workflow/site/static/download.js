// On a page that was opened as a file, a browser shows a text file where it should save it.
// Such a page may still load a script, so each text file has one beside it, which calls saveText.
function saveText(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a.download");
  if (!link || location.protocol !== "file:") return;
  event.preventDefault();
  const script = Object.assign(document.createElement("script"), { src: `${link.href}.js` });
  script.onerror = () => location.assign(link.href); // a picture has none
  document.head.append(script);
});
