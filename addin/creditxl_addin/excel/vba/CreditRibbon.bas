Attribute VB_Name = "CreditRibbon"
' What the ribbon's buttons do. ribbon.py names these routines, and actions.py does the work in Python.
Option Explicit
Option Private Module

Public Const ACTIONS_MODULE As String = "creditxl_addin.excel.actions"
Private Const LONGEST_MESSAGE As Long = 1000

Public Sub NewFromTemplate(ByVal control As Object)
    On Error GoTo Failed
    NewBook "write_template", CStr(control.Tag)
    Exit Sub
Failed:
    Complain "The template could not be opened.", Err.Description
End Sub

Public Sub ExplainError(ByVal control As Object)
    On Error GoTo Failed
    Tell CreditExplain.Explanation(Application.ActiveCell), vbInformation
    Exit Sub
Failed:
    Complain "The error could not be explained.", Err.Description
End Sub

Public Sub ListFunctions(ByVal control As Object)
    On Error GoTo Failed
    NewBook "write_function_list", "creditxl-functions"
    Exit Sub
Failed:
    Complain "The function list could not be opened.", Err.Description
End Sub

Public Sub RunSelfTest(ByVal control As Object)
    Dim book As Object, index As Long
    On Error GoTo Failed
    Set book = NewBook("write_self_test", "creditxl-self-test")
    ' Calculation may be manual. The verdict, on the first sheet, comes last.
    For index = book.Worksheets.Count To 1 Step -1
        book.Worksheets(index).Calculate
    Next index
    Exit Sub
Failed:
    Complain "The self-test could not be run.", Err.Description
End Sub

Public Sub RestartPython(ByVal control As Object)
    On Error GoTo Failed
    CreditServer.Restart
    Tell "creditxl has restarted. Press Ctrl+Alt+F9 to recalculate formulas that failed.", vbInformation
    Exit Sub
Failed:
    Complain "creditxl could not restart.", Err.Description
End Sub

' An unsaved copy of a file that Python writes, so that nobody's work is ever saved in the temporary folder.
Private Function NewBook(ByVal writer As String, ByVal bookName As String) As Object
    Dim location As String, book As Object
    location = CreditServer.Ask(ACTIONS_MODULE, writer, Array(bookName))
    Set book = Application.Workbooks.Add(location)
    CreditServer.Ask ACTIONS_MODULE, "discard", Array(location)
    CreditRepair.RepairBook book
    Set NewBook = book
End Function

Private Sub Complain(ByVal headline As String, ByVal cause As String)
    Tell headline & vbLf & vbLf & cause, vbExclamation
End Sub

Private Sub Tell(ByVal message As String, ByVal icon As Long)
    If Len(message) > LONGEST_MESSAGE Then message = Left$(message, LONGEST_MESSAGE) & "..."
    MsgBox message, icon, "creditxl"
End Sub
