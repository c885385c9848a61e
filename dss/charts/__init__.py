"""Charts: each module builds one Plotly figure as plain JSON, which `static/js/charts.js` draws."""
