// A search among the rows of a PrimaryKey: a combobox, for the editor and for a field of its own.
"use strict";
{
    const eon = (window.eonForms ??= {});
    const PAUSE = 200;
    let count = 0;

    eon.newId = () => `eon_${++count}`;

    // Children that are strings become text, never markup.
    eon.element = (tag, attributes = {}, ...children) => {
        const element = document.createElement(tag);
        for (const [name, value] of Object.entries(attributes)) {
            if (name === "style") element.style.cssText = value;
            else if (value !== false && value != null) element.setAttribute(name, value);
        }
        element.append(...children.filter(Boolean));
        return element;
    };

    // Calls `enhance` once for each matching element, now and in rows that are added later.
    eon.enhanceAll = (selector, enhance) => {
        const done = new WeakSet();
        const scan = (root) => {
            for (const element of [root, ...root.querySelectorAll(selector)]) {
                if (!element.matches(selector) || done.has(element)) continue;
                if (element.name.includes("__prefix__")) continue; // A formset copies this row.
                done.add(element);
                enhance(element);
            }
        };
        const start = () => {
            scan(document.documentElement);
            new MutationObserver((changes) => {
                for (const node of changes.flatMap((change) => [...change.addedNodes])) {
                    if (node instanceof Element && !node.closest(".eon-editor")) scan(node);
                }
            }).observe(document.documentElement, { childList: true, subtree: true });
        };
        if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
        else start();
    };

    // `key` is text, and "" for none. `pick` is called with each new one.
    eon.search = ({ url, texts, labels }, key, pick) => {
        const { element } = eon;
        const list = element("ul", { id: eon.newId(), role: "listbox", "aria-label": texts.search });
        const status = element("span", { role: "status" });
        const input = element("input", {
            type: "text",
            role: "combobox",
            autocomplete: "off",
            placeholder: texts.search,
            "aria-autocomplete": "list",
            "aria-controls": list.id,
        });
        let results = [];
        let active = -1;
        let timer, request;

        const show = (found, note = "") => {
            results = found;
            list.replaceChildren(
                ...found.map(([, label], index) => {
                    const option = element("li", { id: eon.newId(), role: "option" }, label);
                    option.addEventListener("click", () => choose(...found[index]));
                    return option;
                }),
            );
            list.hidden = !found.length;
            input.setAttribute("aria-expanded", found.length > 0);
            status.textContent = note;
            activate(found.length && input.value ? 0 : -1);
        };
        const activate = (index) => {
            active = index;
            [...list.children].forEach((each, i) => each.setAttribute("aria-selected", i === index));
            if (index < 0) return input.removeAttribute("aria-activedescendant");
            input.setAttribute("aria-activedescendant", list.children[index].id);
            list.children[index].scrollIntoView({ block: "nearest" });
        };
        const stop = () => {
            clearTimeout(timer);
            request?.abort();
        };
        const close = () => {
            stop();
            input.value = Object.hasOwn(labels, key) ? labels[key] : key;
            show([]);
        };
        const choose = (chosen, label) => {
            Object.defineProperty(labels, chosen, { value: label, configurable: true });
            pick((key = chosen));
            close();
        };
        const ask = async (text) => {
            stop();
            const { signal } = (request = new AbortController());
            try {
                const response = await fetch(`${url}&q=${encodeURIComponent(text)}`, { signal });
                const { results: found, more } = await response.json();
                show(found, more ? texts.more : found.length ? "" : texts.none);
            } catch {
                if (!signal.aborted) show([], texts.failed);
            }
        };

        input.addEventListener("input", () => {
            stop();
            activate(-1);
            if (!input.value && key) pick((key = ""));
            timer = setTimeout(() => ask(input.value), PAUSE);
        });
        input.addEventListener("click", () => results.length || (input.select(), ask("")));
        input.addEventListener("blur", close);
        input.addEventListener("keydown", (event) => {
            const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
            const isSearching = results.length || input.value !== (labels[key] ?? key);
            if (step && !results.length) ask("");
            else if (step) activate(Math.max(0, Math.min(results.length - 1, active + step)));
            else if (event.key === "Enter" && isSearching) active < 0 || choose(...results[active]);
            else if (event.key === "Escape" && isSearching) close();
            else return;
            event.preventDefault();
        });
        list.addEventListener("mousedown", (event) => event.preventDefault()); // Keeps the focus.
        close();
        return { input, box: element("span", { class: "eon-search" }, input, list, status) };
    };

    eon.enhanceAll("input[data-eon-search]", (field) => {
        const { input, box } = eon.search(JSON.parse(field.dataset.eonSearch), field.value, (key) => {
            field.value = key;
            field.dispatchEvent(new Event("change", { bubbles: true }));
        });
        for (const name of ["id", "required", "disabled", "aria-invalid", "aria-describedby"]) {
            if (field.hasAttribute(name)) input.setAttribute(name, field.getAttribute(name));
        }
        field.removeAttribute("id");
        field.type = "hidden";
        field.after(box);
    });
}
