// One chat format, written as Jinja for llama.cpp and as a Go template for Ollama.

const CALL_FORM = 'Call one like this:\n<tool_call>\n{"name": NAME, "arguments": ARGUMENTS}\n</tool_call>';

export const WITH_TOOLS = {
  jinja: `<|im_start|>system
{% if messages[0].role == "system" %}{{ messages[0].content }}{% endif %}
{% if tools %}<tools>
{% for tool in tools %}{{ tool | tojson }}
{% endfor %}</tools>
${CALL_FORM}{% endif %}<|im_end|>
{% for message in messages %}{% if message.role != "system" %}<|im_start|>{{ message.role }}
{{ message.content or "" }}{% for call in message.tool_calls or [] %}<tool_call>
{"name": "{{ call.function.name }}", "arguments": {{ call.function.arguments | tojson }}}
</tool_call>{% endfor %}<|im_end|>
{% endif %}{% endfor %}{% if add_generation_prompt %}<|im_start|>assistant
{% endif %}`,
  go: `<|im_start|>system
{{ .System }}
{{ if .Tools }}<tools>
{{ range .Tools }}{{ .Function }}
{{ end }}</tools>
${CALL_FORM}{{ end }}<|im_end|>
{{ range .Messages }}{{ if ne .Role "system" }}<|im_start|>{{ .Role }}
{{ .Content }}{{ if .ToolCalls }}<tool_call>
{{ range .ToolCalls }}{"name": "{{ .Function.Name }}", "arguments": {{ .Function.Arguments }}}
{{ end }}</tool_call>{{ end }}<|im_end|>
{{ end }}{{ end }}<|im_start|>assistant
`,
};

export const WITHOUT_TOOLS = {
  jinja: `{% for message in messages %}<|im_start|>{{ message.role }}
{{ message.content }}<|im_end|>
{% endfor %}{% if add_generation_prompt %}<|im_start|>assistant
{% endif %}`,
  go: `{{ range .Messages }}<|im_start|>{{ .Role }}
{{ .Content }}<|im_end|>
{{ end }}<|im_start|>assistant
`,
};
