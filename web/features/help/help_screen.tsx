import type { VNode } from "preact";
import { paths } from "../../core/paths.ts";
import { Group, Page } from "../../ui/page.tsx";
import { t } from "./texts.ts";

export function HelpScreen(): VNode {
  const [title, words] = t.words;
  return (
    <Page title={t.title} back={paths.home}>
      <Group title={title}>
        <dl class="card help-words">
          {words.map(([term, meaning]) => (
            <div key={term}>
              <dt>{term}</dt>
              <dd>{meaning}</dd>
            </div>
          ))}
        </dl>
      </Group>
      {t.keys.map(([title, keys]) => (
        <Group key={title} title={title}>
          <dl class="card help-keys">
            {keys.map(([key, meaning]) => (
              <div key={key}>
                <dt>
                  <kbd>{key}</kbd>
                </dt>
                <dd>{meaning}</dd>
              </div>
            ))}
          </dl>
        </Group>
      ))}
    </Page>
  );
}
