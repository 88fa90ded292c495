{%- for mark in marks -%}
{%- if mark.data -%}
<path class="{{ mark.class }}" d="{{ mark.data|safe }}"/>
{%- else -%}
<text class="{{ mark.class }}" x="{{ mark.at[0] }}" y="{{ mark.at[1] }}" text-anchor="{{ mark.anchor }}"
{%- if mark.turn %} transform="rotate({{ mark.turn }} {{ mark.at[0] }} {{ mark.at[1] }})"{% endif %}>
{{- mark.text }}{% if mark.power %}<tspan class="power" dy="-5">{{ mark.power }}</tspan>{% endif -%}
</text>
{%- endif %}
{% endfor -%}
