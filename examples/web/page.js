// Shows what words.zena makes of the text, after every keystroke.
import {countWords} from './words.js';

const text = /** @type {HTMLTextAreaElement} */ (document.querySelector('#text'));

function update() {
  const {total, different, commonest} = countWords(text.value);
  const items = commonest.map(({word, count}) => {
    const item = document.createElement('li');
    item.textContent = `${word} (${count})`;
    return item;
  });
  document.querySelector('#summary')?.replaceChildren(`${total} words, ${different} different`);
  document.querySelector('#words')?.replaceChildren(...items);
}

text.addEventListener('input', update);
update();
