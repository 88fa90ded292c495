<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{{ panel.drawing.width }}" height="{{ panel.drawing.height }}" viewBox="0 0 {{ panel.drawing.width }} {{ panel.drawing.height }}">
<title>{{ panel.title }}</title>
<desc>{{ panel.caption }}</desc>
<style>{{ chart_style|safe }}</style>
<rect width="100%" height="100%" fill="#fff"/>
{{ panel.markup|safe }}</svg>
