import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { logIn } from "../core/login.ts";
import { serverName } from "../core/page.ts";
import { Field, Form } from "../ui/form.tsx";

export function Welcome(): VNode {
  const name = useSignal("");
  const password = useSignal("");
  return (
    <main class="page-body">
      <h1>{serverName}</h1>
      <Form action="Log in" onSubmit={() => logIn(name.value, password.value)}>
        <Field label="Name" value={name} autocomplete="username" />
        <Field label="Password" value={password} type="password" />
      </Form>
    </main>
  );
}
