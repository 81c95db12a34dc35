// What can be checked from inside a page. Each function lists the problems that it finds.
({
  async mathematics() {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const all = (selector) => [...document.querySelectorAll(selector)];
    // MathJax shows an unknown command as red text, and reports no error.
    const wrong = all("mjx-merror, mjx-mtext[style*='red']");
    const untouched = all(".math").filter((node) => !node.querySelector("mjx-container"));
    return [...wrong, ...untouched].map(
      (node) => `mathematics: ${node.dataset.mjxError ?? node.closest(".math").textContent}`,
    );
  },

  markup(root = "article") {
    const raw = /\{(eq|ref|numref|doc|term|cite|prf|glue|exercise|solution|note)[\w:-]*\}|```|:::|\$\$|\\[a-zA-Z]{3,}|\*\*\w|\]\(|^:(label|class):/m;
    const found = [];
    for (const part of document.querySelectorAll(root)) {
      const texts = document.createTreeWalker(part, NodeFilter.SHOW_TEXT);
      while (texts.nextNode()) {
        const { data, parentElement } = texts.currentNode;
        const code = parentElement.closest("pre, code, style, script, math, .math, .sig");
        if (!code && raw.test(data)) found.push(`raw markup: ${data.trim().slice(0, 200)}`);
      }
    }
    return found;
  },

  images() {
    return [...document.images].flatMap((image) => [
      ...(image.naturalWidth ? [] : [`broken image: ${image.src}`]),
      // Sphinx falls back on the file's name, which tells a listener nothing.
      ...(/^\s*$|\.(png|svg|jpe?g)$/.test(image.alt) ? [`no alt text: ${image.src}`] : []),
    ]);
  },

  width() {
    const { scrollWidth, clientWidth } = document.documentElement;
    const found = scrollWidth > clientWidth ? [`sideways scroll: ${scrollWidth} px`] : [];
    const scrolls = (node) =>
      node.matches("article") ? false
        : /auto|scroll/.test(getComputedStyle(node).overflowX) || scrolls(node.parentElement);
    for (const node of document.querySelectorAll("article :is(mjx-math, table, img, code, a)")) {
      if (node.getBoundingClientRect().right > clientWidth + 1 && !scrolls(node.parentElement)) {
        found.push(`cut off: ${node.parentElement.textContent.trim().slice(0, 80)}`);
      }
    }
    return found.map((problem) => `${problem}, at a width of ${clientWidth}`);
  },

  links() {
    return [...new Set([...document.querySelectorAll("a[href]")].map((link) => link.href))];
  },
})
